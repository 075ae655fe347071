/** Whether a name stays below the folder that it is joined to, on every platform. */
export function isSafeName(name: string): boolean {
  return !/^[a-z]:|[\\\0]/i.test(name) && name.split('/').every((part) => part !== '' && part !== '.' && part !== '..')
}
