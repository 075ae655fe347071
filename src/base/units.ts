const SECONDS: Record<string, number> = { ms: 0.001, s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 }

/** `90s`, `30m`, `1h`, `7d` or `2w` in milliseconds. A bare number is seconds. */
export function parseDuration(text: string | number): number | undefined {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?) ?(ms|[smhdw])?$/.exec(String(text).trim()) ?? []
  return amount === undefined ? undefined : Number(amount) * (SECONDS[unit] ?? 1) * 1000
}

export function formatSize(bytes: number): string {
  if (Math.abs(bytes) < 1000) return `${bytes} B`
  return Math.abs(bytes) < 999_950 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`
}

const BYTES: Record<string, number> = { k: 1e3, m: 1e6, g: 1e9, ki: 2 ** 10, mi: 2 ** 20, gi: 2 ** 30 }

/** `120 kB`, `1.5MB` or `64 KiB` in bytes. A bare number is bytes. */
export function parseSize(text: string | number): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s?([kmg]i?)?b?$/.exec(String(text).trim().toLowerCase()) ?? []
  return amount === undefined ? undefined : Math.round(Number(amount) * (BYTES[unit] ?? 1))
}
