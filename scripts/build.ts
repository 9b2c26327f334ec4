import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { buildKernels } from './build-kernels.js';
import { buildProtocols } from './build-protocols.js';
import { buildWorkbench } from './build-workbench.js';

buildProtocols();
await buildKernels();
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);
await buildWorkbench();
