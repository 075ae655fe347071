// React announces itself to this hook once, as it loads, which may be before any component has loaded react.js. So the
// hook must be there first. React's developer tools, if they are installed, have set their own.

globalThis.__REACT_DEVTOOLS_GLOBAL_HOOK__ ??= {
  renderers: new Map(),
  supportsFiber: true,
  inject(renderer) {
    const id = this.renderers.size + 1
    this.renderers.set(id, renderer)
    return id
  },
  onCommitFiberRoot() {},
  onCommitFiberUnmount() {},
}
