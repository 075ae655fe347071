// Projects that are large in one way each. The same call always gives the same bytes.
import { createCipheriv } from 'node:crypto'
import { classicScript, numbered, writeFiles } from '../sources.js'
import { compressingConfig } from '../vite-config.js'

const MB = 1024 * 1024

/** Vite publishes only what a module imports. */
const importingAll = (glob) => ({
  'vite-entry.js': `console.log(import.meta.glob('${glob}', { eager: true, query: '?url' }))`,
  'vite.config.js': compressingConfig(['vite-entry.js']),
})

export function writeIcons(root) {
  const path = (n) => Array.from({ length: 40 }, (_, k) => `L${(n * 7 + k * k) % 241} ${(n + k * 13) % 239}`).join('')
  const icon = (n) =>
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 240"><path d="M${n} 0${path(n)}z"/></svg>`
  writeFiles(root, {
    ...numbered(5000, (n) => [`assets/icons/${n % 50}/icon${n}.svg`, icon(n)]),
    ...importingAll('./assets/icons/**/*.svg'),
  })
}

export function writePhotos(root) {
  // The start of a JPEG of 4,000 by 3,000 pixels. What follows is as dense as a photo's data.
  const header = Buffer.from('ffd8ffe000104a46494600010100000100010000ffc00011080bb80fa003012200021101031101', 'hex')
  const noise = createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16))
  for (let n = 0; n < 300; n++)
    writeFiles(root, { [`assets/photos/photo${n}.jpg`]: Buffer.concat([header, noise.update(Buffer.alloc(2 * MB))]) })
  writeFiles(root, importingAll('./assets/photos/*.jpg'))
}

export function writeScript(root, megabytes) {
  const parts = []
  for (let size = 0; size < megabytes * MB - 2000; size += parts.at(-1).length) parts.push(classicScript(parts.length))
  writeFiles(root, { 'assets/app.js': parts.join(''), 'vite.config.js': compressingConfig(['assets/app.js']) })
}
