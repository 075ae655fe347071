#!/usr/bin/env node
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { CommanderError } from 'commander'
import { AssetError, errorCode, stackFrames } from '../base/errors.ts'
import { packageFolder } from '../base/shipped.ts'
import { createProgram } from './program.ts'
import { logToStandardError, printError } from './terminal.ts'

// `assets list | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error
})

try {
  await createProgram()
    .hook('preAction', (_program, command) => (command.optsWithGlobals().json ? logToStandardError() : undefined))
    .parseAsync()
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2
  } else if (error instanceof AssetError || (error instanceof Error && 'syscall' in error)) {
    printError([error.message, ...userFrames(error.cause)].join('\n'))
    process.exitCode = 1
  } else {
    throw error
  }
}

/** Where in a plugin or a config an exception was thrown. Our own frames and Node's would not help. */
function userFrames(cause: unknown): string[] {
  const own = pathToFileURL(join(packageFolder(), 'dist')).href
  return stackFrames(cause)
    .filter((frame) => /:\d+\)?$/.test(frame) && !/[ (]node:|[\\/]jiti[\\/]/.test(frame) && !frame.includes(own))
    .map((frame) => frame.replace(/\?[\da-f-]{36}/, ''))
}
