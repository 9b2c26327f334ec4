export { type AppOptions, createApp } from './app.js';
export { bytelane, bytelane as default, type PluginOptions, type ServiceOptions } from './plugin.js';
