#!/usr/bin/env node
// Compiling the command takes longer than most jobs do, so this keeps what V8 compiled for the next start. Node 20
// has no compile cache of its own. It is built as CommonJS.

import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { Script } from 'node:vm';

/** A digest of the command's code, which the build fills in. */
declare const COMMAND_DIGEST: string;

const COMMAND = path.join(__dirname, 'command.js');
const JOBS = ['decode', 'encode', 'convert'];
/** For as many versions of bytelane and Node. */
const MOST_KEPT = 8;

function cacheFile(): string | undefined {
  const { NODE_DISABLE_COMPILE_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const root = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && path.join(HOME, '.cache'));
  if (NODE_DISABLE_COMPILE_CACHE || !root || !path.isAbsolute(root)) return undefined;
  return path.join(root, 'bytelane', `${COMMAND_DIGEST}-${process.version}-${process.arch}`);
}

/** Under `sudo`, the folder may be another user's: code is not taken from there, and no file is left there. */
function isOwn(file: string): boolean {
  return !process.getuid || fs.statSync(file).uid === process.getuid();
}

function load(file: string): Buffer | undefined {
  try {
    return isOwn(path.dirname(file)) && isOwn(file) ? fs.readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

function save(file: string, script: Script): void {
  const folder = path.dirname(file);
  const draft = `${file}.${process.pid}`;
  try {
    let existing = folder;
    while (!fs.existsSync(existing)) existing = path.dirname(existing);
    if (!isOwn(existing)) return;
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    const kept = fs.readdirSync(folder).map((name) => path.join(folder, name));
    kept.sort((left, right) => fs.statSync(right).mtimeMs - fs.statSync(left).mtimeMs);
    for (const old of kept.slice(MOST_KEPT - 1)) fs.rmSync(old);
    // V8 does not check the bytes, so the file must be whole or absent.
    fs.writeFileSync(draft, script.createCachedData(), { flush: true });
    fs.renameSync(draft, file);
  } catch {
    // The next start is slower, and no more.
  }
}

const file = cacheFile();
const cachedData = file === undefined ? undefined : load(file);
const script = new Script(fs.readFileSync(COMMAND, 'latin1'), { filename: COMMAND, cachedData });
if (file && (!cachedData || script.cachedDataRejected) && JOBS.includes(process.argv[2])) {
  process.once('exit', (status) => status === 0 && save(file, script));
}
script.runInThisContext()(require, pathToFileURL(COMMAND).href);
