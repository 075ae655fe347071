import type { SourceFile } from '../../../api/plugin.ts'
import type { Problem } from '../../../base/errors.ts'
import { extensionOf } from '../../../base/file-names.ts'
import type { Step } from '../../../core/step.ts'
import { whyPrivate } from '../../../files/private-files.ts'
import type { Project } from '../../../files/project.ts'

/** Sources that are of no use as a URL, each with the plugin that compiles it, if there is a usual one. */
const NEEDS_PLUGIN: Record<string, [packageName: string, entry: string, call: string] | undefined> = {
  '.vue': ['unplugin-vue', 'unplugin-vue/rolldown', 'vue'],
  '.svelte': ['rollup-plugin-svelte', 'rollup-plugin-svelte', 'svelte'],
  '.mdx': ['@mdx-js/rollup', '@mdx-js/rollup', 'mdx'],
  '.astro': undefined,
  '.elm': undefined,
  '.marko': undefined,
  '.riot': undefined,
  '.styl': undefined,
}

/** Why an import that no plugin took cannot be built, if it cannot. `query` is none of ours. */
export function unsupportedImport(project: Project, file: SourceFile, query: string): Problem | undefined {
  // Users cannot edit a package, whose query is most often there to get past a cache.
  if (query && !project.isPackaged(file.path)) {
    return {
      message: `nothing here knows the query "${query}"`,
      hint: 'Write ?url, ?raw, ?inline, ?init, ?worker or ?sharedworker, or add the plugin that reads it to "rolldown: { plugins }".',
    }
  }
  const extension = extensionOf(file.name)
  if (!Object.hasOwn(NEEDS_PLUGIN, extension)) return undefined
  const [packageName, entry, call] = NEEDS_PLUGIN[extension] ?? []
  const hint = packageName
    ? `Run "npm install --save-dev ${packageName}". In the config, add "import ${call} from '${entry}'" and "rolldown: { plugins: [${call}()] }".`
    : 'Add a plugin for it to "rolldown: { plugins }". For its text or its URL, import it with ?raw or ?url.'
  return { message: `no plugin compiles ${project.id(file.path)}`, hint }
}

/** The warning for a plain import that gives the URL of a file which is not meant for browsers, such as a template. */
export function doubtfulImport({ project, compilation, tracker }: Step, file: SourceFile): Problem | undefined {
  const kind = whyPrivate(project, file)
  if (!kind) return undefined
  tracker.add({ kind: 'planned', name: file.name })
  if (compilation.isPlanned(file.name)) return undefined
  return {
    message: `this import publishes ${project.id(file.path)} as it is and gives its URL, although it looks like ${kind}`,
    hint: 'For its text, add ?raw. To compile it, add a plugin to "rolldown: { plugins }". If its URL is meant, add ?url.',
  }
}
