/** SHA-256 (FIPS 180-4) of a string, in base64. Web Crypto is asynchronous, and the helpers cannot import Node. */
export function sha256(text: string): string {
  const bytes = new TextEncoder().encode(text)
  const padded = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64)
  const message = new DataView(padded.buffer)
  padded.set(bytes)
  padded[bytes.length] = 0x80
  message.setBigUint64(padded.length - 8, BigInt(bytes.length) * 8n)

  const primes: number[] = []
  for (let n = 2; primes.length < 64; n++) if (primes.every((prime) => n % prime)) primes.push(n)
  const fraction = (root: number): number => ((root % 1) * 2 ** 32) | 0
  const constants = primes.map((prime) => fraction(Math.cbrt(prime)))
  const rotate = (word: number, bits: number): number => (word >>> bits) | (word << (32 - bits))
  let state = primes.slice(0, 8).map((prime) => fraction(Math.sqrt(prime)))

  for (let block = 0; block < padded.length; block += 64) {
    const words: number[] = []
    let next = state
    for (const [round, constant] of constants.entries()) {
      const [p = 0, q = 0, r = 0, s = 0] = [16, 15, 7, 2].map((back) => words[round - back])
      const mixed = p + (rotate(q, 7) ^ rotate(q, 18) ^ (q >>> 3)) + r + (rotate(s, 17) ^ rotate(s, 19) ^ (s >>> 10))
      const word = round < 16 ? message.getInt32(block + round * 4) : mixed | 0
      words.push(word)
      const [a = 0, b = 0, c = 0, d = 0, e = 0, f = 0, g = 0, h = 0] = next
      const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + constant + word
      const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))
      next = [(first + second) | 0, a, b, c, (d + first) | 0, e, f, g]
    }
    state = state.map((word, index) => (word + (next[index] ?? 0)) | 0)
  }
  return btoa(String.fromCharCode(...state.flatMap((word) => [24, 16, 8, 0].map((shift) => (word >>> shift) & 255))))
}
