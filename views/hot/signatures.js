// The refresh transform gives each function that calls hooks a signature: which hooks it calls, and in which order. A
// component keeps its state for as long as its signature, and those of its custom hooks, stay the same.
//
// They are collected here, not in a framework's runtime, because a custom hook may import nothing but other hooks. Its
// file then does not say whether it is for React or Preact.

const signatures = new WeakMap()

/** The transform's `$RefreshSig$`. The function that it returns is also called on each render, without arguments. */
export function createSignature() {
  return (type, key, forceReset, getCustomHooks = () => []) => {
    if (Object(type) === type && !signatures.has(type)) signatures.set(type, { key, forceReset, getCustomHooks })
    return type
  }
}

/** Gives a runtime's `setSignature` the signature of a component, and those of its custom hooks when it asks for them. */
export function passSignature(type, setSignature) {
  const signature = signatures.get(type)
  if (!signature) return
  setSignature(type, signature.key, signature.forceReset, () => {
    const hooks = signature.getCustomHooks()
    for (const hook of hooks) passSignature(hook, setSignature)
    return hooks
  })
}
