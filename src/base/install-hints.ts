import { isRelative } from './file-names.ts'
import { dependencyNames, splitPackage } from './packages.ts'

/** What Rails apps require from gems, with the name that gives the same code from npm. */
const FROM_GEMS: Record<string, string> = {
  jquery2: 'jquery',
  jquery3: 'jquery',
  jquery_ujs: 'jquery-ujs',
  'rails-ujs': '@rails/ujs',
  activestorage: '@rails/activestorage',
  actioncable: '@rails/actioncable',
  action_cable: '@rails/actioncable',
  actiontext: '@rails/actiontext',
  turbo: '@hotwired/turbo',
  stimulus: '@hotwired/stimulus',
  popper: '@popperjs/core',
  'bootstrap-sprockets': 'bootstrap',
  cocoon: '@nathanvda/cocoon',
}

// Packages that are often named by a path inside them, or from a stylesheet, where most names are the app's own.
const WELL_KNOWN =
  /^(bootstrap(-icons|-sass)?|bulma|foundation-sites|govuk-frontend|normalize\.css|open-props|tailwindcss|font-awesome|jquery(-ui)?|lodash(-es)?|leaflet|chart\.js|htmx\.org|three|react(-dom)?|preact|vue)$/

// Names that apps give their own files and folders. Whoever owns them on a registry is a stranger.
const OWN_NAMES =
  /^(admin|api|app|application|base|common|components?|config|constants|controllers?|core|helpers?|index|init|lib|main|models?|modules?|pages?|plugins?|routes?|scripts?|services?|settings|setup|shared|site|src|store|styles?|templates?|types|utils?|vendor|views?|widgets?)$/

interface Miss {
  name: string
  /** `package` if the syntax says that it is one, as `pkg:` does. */
  kind: 'script' | 'package' | 'other'
  /** The project's package.json. */
  manifest: Record<string, unknown>
  /** A sentence that suggests similar names, if there are any. */
  similar: string
}

/** The fix for a name that is neither a file nor an installed package. It never guesses a package: anyone may own a name. */
export function fixForMiss({ name, kind, manifest, similar }: Miss): string {
  if (isRelative(name)) return similar
  const { packageName, subpath } = splitPackage(name)
  if (dependencyNames(manifest).includes(packageName)) {
    return `package.json lists "${packageName}", but it is not installed. Run "npm install".`
  }
  const stem = name.replace(/(\.min)?\.js$/, '')
  const twin = kind === 'script' && Object.hasOwn(FROM_GEMS, stem) && FROM_GEMS[stem]
  if (twin) return `In Rails this comes from a gem. Run "npm install ${twin}", and write "${twin}" here.`

  const isWholeName = kind === 'script' && subpath === '' && /^[a-z][a-z\d-]*$/.test(name) && !OWN_NAMES.test(name)
  const scope = /^@([a-z\d][\w.-]*)\/[\w.-]+$/.exec(packageName)?.[1]
  const isScoped = scope !== undefined && !OWN_NAMES.test(scope)
  const isLikely = kind === 'package' || isWholeName || isScoped || WELL_KNOWN.test(packageName)
  return similar || (isLikely ? `If it is a package, run "npm install ${packageName}".` : '')
}
