import { AssetError } from './errors.ts'

/** A fault of the installation. It names no file or plugin, so that all the assets it stops report one error. */
export class NativeToolError extends AssetError {}

export const REINSTALL = [
  'That code is an optional dependency, which differs for each system. Delete node_modules and install again on this',
  'system, without "--omit=optional" or "--no-optional". If that does not help, delete the lock file too.',
  'Then restart any running server.',
].join('\n')

/** The error for a compiler whose child process ended in the middle of its work. `otherFix` is for one that never runs. */
export function processEnded(name: string, otherFix: string): NativeToolError {
  const hint = `It may have been killed for lack of memory: free some, and build again.\nIf it never runs, ${otherFix}`
  return new NativeToolError(`${name}'s process ended before it had finished`, { hint })
}

export function cannotLoad(tool: string, error: unknown): NativeToolError {
  const message = `${tool} cannot load its native code for ${process.platform}-${process.arch}: ${reasonFor(error)}`
  return new NativeToolError(message, { hint: REINSTALL })
}

/** A loader tries many files and chains their errors as causes. Only a file that exists has something to tell. */
function reasonFor(error: unknown): string {
  for (let link = error; link instanceof Error; link = link.cause) {
    if (!/^Cannot find /.test(link.message)) return link.message.split('\n')[0] ?? ''
  }
  return 'it is not installed'
}
