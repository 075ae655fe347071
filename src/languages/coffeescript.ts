import type { Compiler, Plugin, SourceMap } from '../api/plugin.ts'

interface CoffeeScript {
  compile(code: string, options: object): { js: string; v3SourceMap: string }
}

interface CoffeeError extends Error {
  /** Counts from 0. */
  location?: { first_line: number; first_column: number }
}

function compiler(literate: boolean): Compiler {
  return {
    to: '.js',
    async compile({ path, code }, context) {
      const { prepareStackTrace, stackTraceLimit } = Error
      const loaded = await context.load<CoffeeScript & { default?: CoffeeScript }>('coffeescript')
      // CoffeeScript sets these as it loads, which would change every stack trace in the app.
      Object.assign(Error, { prepareStackTrace, stackTraceLimit })
      try {
        const { js, v3SourceMap } = (loaded.default ?? loaded).compile(code, { literate, sourceMap: true })
        return { code: js, map: { ...(JSON.parse(v3SourceMap) as SourceMap), sources: [path] } }
      } catch (error) {
        const { message, location } = error as CoffeeError
        if (!location) throw error
        return context.fail(message, {
          location: { line: location.first_line + 1, column: location.first_column + 1 },
          hint: 'Check the indentation, and the brackets and quotes here or just before.',
        })
      }
    },
  }
}

/** Each file gets a scope of its own, as it does in Sprockets. */
export function coffeescript(): Plugin {
  return { name: 'coffeescript', cacheKey: 1, compilers: { '.coffee': compiler(false), '.litcoffee': compiler(true) } }
}
