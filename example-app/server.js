import { parseArgs } from 'node:util'
import { buildApp } from './app.js'

const { values: flags } = parseArgs({ options: { production: { type: 'boolean' } } })
const mode = flags.production || process.env.NODE_ENV === 'production' ? 'production' : 'development'

const app = await buildApp({ mode, logger: { level: 'warn' } })
const address = await app.listen({ port: Number(process.env.PORT || 3000), host: process.env.HOST || '127.0.0.1' })
console.log(`Overhead is running in ${mode} mode at ${address}`)

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close())
