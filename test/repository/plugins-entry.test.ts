import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fastGlob from 'fast-glob'
import { expect, test } from 'vitest'
import { checkout } from '../support/project.ts'

const read = (file) => readFileSync(join(checkout, file), 'utf8')
const schemas = fastGlob
  .sync('src/plugins/**/*.ts', { cwd: checkout })
  .filter((file) => read(file).includes('zod/mini'))

// The options' types are inferred from their schemas, and TypeScript drops the comments of some inferred types.
test("the comments on the plugins' options reach the published types", () => {
  const comments = schemas.flatMap((file) =>
    [...read(file).matchAll(/^ +(\/\*\* .* \*\/)\n +\w+[:,]/gm)].map(([, comment]) => ({ file, comment })),
  )
  expect(comments.length).toBeGreaterThan(30)
  const lost = comments.filter(({ file, comment }) => !read(`dist/${file.replace(/ts$/, 'd.ts')}`).includes(comment))
  expect(lost).toEqual([])
})

// A config imports the plugins in every write, also in one that finds nothing to build.
test('importing the plugins does not load the pipeline', () => {
  const loaded = new Set(['dist/src/plugins/index.js'])
  for (const file of loaded) {
    for (const [, path] of read(file).matchAll(/^import .*"(\.[^"]+)";$/gm)) loaded.add(join(file, '..', path))
  }
  const pipeline = fastGlob.sync('dist/chunks/pipeline-*.js', { cwd: checkout }).map((file) => join(file))
  expect(loaded.size).toBeGreaterThan(1)
  expect(pipeline).not.toEqual([])
  expect(pipeline.filter((file) => loaded.has(file))).toEqual([])
})
