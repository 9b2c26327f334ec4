import { buildKernels } from './build-kernels.js';
import { buildPackage } from './build-package.js';
import { buildProtocols } from './build-protocols.js';
import { buildWorkbench } from './build-workbench.js';

buildProtocols();
await buildKernels();
await buildPackage();
await buildWorkbench();
