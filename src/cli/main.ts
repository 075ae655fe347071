#!/usr/bin/env node
import { CommanderError } from 'commander'
import { AssetError, errorCode } from '../base/errors.ts'
import { createProgram } from './program.ts'
import { printError } from './terminal.ts'

// `assets list | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error
})

try {
  await createProgram().parseAsync()
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2
  } else if (error instanceof AssetError || (error instanceof Error && 'syscall' in error)) {
    printError(error.message)
    process.exitCode = 1
  } else {
    throw error
  }
}
