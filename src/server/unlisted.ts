/** Hides a route from a host's own OpenAPI page, which could say nothing useful of it. */
export const UNLISTED = { schema: { hide: true } } as const;
