// Performs a Dockerfile's steps in folders, since the tests have no Docker. Each stage's /app is a new folder.

import { cpSync, mkdtempSync, readFileSync } from 'node:fs'
import { basename, join, relative } from 'node:path'
import fastGlob from 'fast-glob'
import picomatch from 'picomatch'

/** A file's instructions or patterns, without comments, and with continued lines joined. */
export function instructionsOf(text) {
  return text
    .replace(/\\\n\s*/g, '')
    .split('\n')
    .filter((line) => line && !line.startsWith('#'))
}

/** Returns the last stage. `shell(folder, script)` runs a command. No secret is mounted, and no argument is set. */
export async function buildImage(context, scratch, shell) {
  const read = (name) => instructionsOf(readFileSync(join(context, name), 'utf8'))
  const rules = read('.dockerignore')
  // The last pattern that matches decides.
  const isSent = (path) =>
    rules
      .findLast((rule) => picomatch(rule.replace(/^!/, ''), { dot: true })(relative(context, path)))
      ?.startsWith('!') ?? true
  const stages = new Map()
  let image: { folder: string; env: Record<string, string>; user?: string; command?: string[] }

  for (const line of read('Dockerfile')) {
    const [instruction, ...words] = line.split(' ')
    if (instruction === 'FROM') {
      image = { folder: mkdtempSync(join(scratch, 'stage-')), env: {} }
      stages.set(`--from=${words[2]}`, image)
    } else if (instruction === 'COPY' && stages.has(words[0])) {
      cpSync(stages.get(words[0]).folder, image.folder, { recursive: true, verbatimSymlinks: true })
    } else if (instruction === 'COPY') {
      const target = words.pop()
      for (const name of words.flatMap((word) => (word.includes('*') ? fastGlob.sync(word, { cwd: context }) : word))) {
        const to = join(image.folder, target, target.endsWith('/') ? basename(name) : '')
        cpSync(join(context, name), to, { recursive: true, filter: (path) => path === context || isSent(path) })
      }
    } else if (instruction === 'RUN') await shell(image.folder, words.join(' ').replace(/^(--mount=\S+ )+/, ''))
    else if (instruction === 'ENV') Object.assign(image.env, Object.fromEntries(words.map((word) => word.split('='))))
    else if (instruction === 'USER') image.user = words[0]
    else if (instruction === 'CMD') image.command = JSON.parse(words.join(' '))
    else if (!/^(WORKDIR \/app|ARG \w+|EXPOSE \d+)$/.test(line)) throw new Error(`Cannot perform: ${line}`)
  }
  return image
}
