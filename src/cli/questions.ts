import { isCancel, select } from '@clack/prompts'
import { AssetError } from '../base/errors.ts'
import { LANGUAGES, type Part, SCRIPTS, SERVERS, STYLES, type Stack } from '../commands/init/stack.ts'

/** Asks on the terminal for each part of a new app that no flag has chosen. */
export async function askForStack(flags: Partial<Stack>, defaults: Stack): Promise<Stack> {
  // Scripts pass these three flags to get no question.
  if (flags.server && flags.css && flags.js) return defaults
  return {
    server: flags.server ?? (await ask('Which server?', SERVERS, defaults.server)),
    language: flags.language ?? (await ask('Which language for the server?', LANGUAGES, defaults.language)),
    css: flags.css ?? (await ask('Which stylesheets?', STYLES, defaults.css)),
    js: flags.js ?? (await ask('Which scripts?', SCRIPTS, defaults.js)),
  }
}

async function ask<Name extends string>(message: string, parts: Record<Name, Part>, initial: Name): Promise<Name> {
  const options = Object.entries<Part>(parts).map(([value, { label }]) => ({ value, label }))
  const answer = await select<string>({ message, options, initialValue: initial })
  if (isCancel(answer)) throw new AssetError('cancelled, and nothing was written')
  return answer as Name
}
