import { BytelaneError } from '../../../errors.js';

/** Waits for the import of a package that an installation may lack. */
export async function optionalPackage<Module>(name: string, loading: Promise<Module>): Promise<Module> {
  try {
    return await loading;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const state = code?.endsWith('MODULE_NOT_FOUND') ? 'is not installed' : `does not load (${message.split('\n')[0]})`;
    const advice = `run "npm install ${name}" where bytelane is installed`;
    throw new BytelaneError('BAD_OPTION', `this needs the package ${name}, which ${state}; ${advice}`);
  }
}
