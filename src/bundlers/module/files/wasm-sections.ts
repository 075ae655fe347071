// `WebAssembly.Module` could list these, but it refuses a file with features that this version of Node lacks.

const HEADER = Buffer.from('\0asm\x01\0\0\0', 'latin1')
const [IMPORT_SECTION, EXPORT_SECTION] = [2, 7]
const KINDS = ['function', 'table', 'memory', 'global', 'tag'] as const

export interface WasmExport {
  name: string
  kind: (typeof KINDS)[number]
}

export interface WasmInterface {
  imports: (WasmExport & { module: string })[]
  exports: WasmExport[]
}

/** Reads what a WebAssembly module imports and exports. Returns undefined if the bytes are no such module. */
export function readWasmInterface(bytes: Buffer): WasmInterface | undefined {
  if (!bytes.subarray(0, HEADER.length).equals(HEADER)) return undefined
  let offset = HEADER.length
  const byte = (): number => bytes.readUInt8(offset++)
  /** Numbers are in LEB128: seven bits in each byte, and the eighth says that more follow. */
  const number = (): number => {
    const low = byte()
    return low < 128 ? low : low - 128 + 128 * number()
  }
  const text = (): string => {
    const length = number()
    offset += length
    return bytes.toString('utf8', offset - length, offset)
  }
  const kind = (): WasmExport['kind'] => {
    const known = KINDS[byte()]
    if (!known) throw new RangeError('unknown kind')
    return known
  }
  const list = <T>(read: () => T): T[] => {
    const items: T[] = []
    for (let count = number(); count > 0; count--) items.push(read())
    return items
  }
  const skipValueType = (): void => {
    // These two start a reference to a type, whose index follows.
    if ([0x63, 0x64].includes(byte())) number()
  }
  const skipLimits = (): void => {
    const flags = byte()
    number()
    // A maximum, and a page size.
    for (const flag of [1, 8]) if (flags & flag) number()
  }
  const readImport = (): WasmInterface['imports'][number] => {
    const item = { module: text(), name: text(), kind: kind() }
    if (item.kind === 'table' || item.kind === 'global') skipValueType()
    if (item.kind === 'table' || item.kind === 'memory') skipLimits()
    else number()
    if (item.kind === 'tag') number()
    return item
  }
  const readExport = (): WasmExport => {
    const item = { name: text(), kind: kind() }
    number()
    return item
  }

  const found: WasmInterface = { imports: [], exports: [] }
  try {
    while (offset < bytes.length) {
      const [section, size] = [byte(), number()]
      const end = offset + size
      if (section === IMPORT_SECTION) found.imports = list(readImport)
      if (section === EXPORT_SECTION) found.exports = list(readExport)
      offset = end
    }
  } catch (error) {
    if (error instanceof RangeError) return undefined
    throw error
  }
  return offset === bytes.length ? found : undefined
}
