/** A way to look at files, through which each look can be tracked. A plugin's context is one. */
export interface Reader {
  exists(path: string): boolean
  read(path: string): string
  findPackage(name: string, from?: string): string | undefined
}
