import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

/** Runs a command to its end, and returns what it printed. */
export async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout
  } catch (error) {
    // tsc reports on standard output, which the error's message leaves out.
    throw new Error(`${error.message}\n${error.stdout}`)
  }
}
