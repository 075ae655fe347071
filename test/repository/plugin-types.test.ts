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
