import type { SourceFile } from '../../api/plugin.ts'
import type { Problem } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import type { Project } from '../../files/project.ts'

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
