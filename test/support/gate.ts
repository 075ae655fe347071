/** A promise that the test resolves, to stand in for slow work. */
export function gate() {
  let open: () => undefined
  const opened = new Promise<undefined>((resolve) => (open = () => void resolve(undefined)))
  return { opened, open }
}
