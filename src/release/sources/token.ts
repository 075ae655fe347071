import { hash, timingSafeEqual } from 'node:crypto'
import { AssetError } from '../../base/errors.ts'

const SHORTEST = 16

/** Returns the given token, else that in `ASSETS_TOKEN`, else undefined. No message ever holds its value. */
export function readToken(given?: string): string | undefined {
  // A secret that was read from a file ends in a line break.
  const token = String(given ?? process.env.ASSETS_TOKEN ?? '').trim()
  if (token === '') return undefined
  if (token.length >= SHORTEST && /^[!-~]+$/.test(token)) return token
  const fault =
    token.length < SHORTEST ? `is too short: it needs ${SHORTEST} characters` : 'has spaces or characters outside ASCII'
  throw new AssetError(`${given === undefined ? 'ASSETS_TOKEN' : '"token"'} ${fault}`, {
    hint: 'Make one with "openssl rand -hex 32".',
  })
}

export function authorizationFor(token: string): string {
  return `Bearer ${token}`
}

/** Compares hashes, so that the time taken tells neither the token's content nor its length. */
export function presentsToken(authorization: string | undefined, token: string): boolean {
  const digest = (text: string): Buffer => hash('sha256', text, 'buffer')
  return authorization !== undefined && timingSafeEqual(digest(authorization), digest(authorizationFor(token)))
}
