// Compiles the package into dist/, from scratch so that a deleted source leaves nothing behind.
import { execFileSync } from 'node:child_process'
import { chmodSync, rmSync, writeFileSync } from 'node:fs'
import { toJSONSchema } from 'zod'

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' })
chmodSync('dist/src/cli/main.js', 0o755)

// Functions and plugins cannot be written in JSON or YAML, so the schema says nothing of them.
const { configSchema } = await import('../dist/src/config/schema.js')
const schema = toJSONSchema(configSchema, { target: 'draft-7', io: 'input', unrepresentable: 'any' })
writeFileSync('dist/schema.json', `${JSON.stringify({ title: 'fastify-assets config', ...schema }, null, 2)}\n`)
