import runtime from 'react-refresh/runtime'
import { createRefresh } from './refresh.js'

runtime.injectIntoGlobalHook(globalThis)

export const { registerComponent, acceptComponents } = createRefresh({
  isComponent: runtime.isLikelyComponentType,
  setSignature: runtime.setSignature,
  registerType: runtime.register,
  refresh() {
    runtime.performReactRefresh()
    // React's production build ignores updates.
    return [...globalThis.__REACT_DEVTOOLS_GLOBAL_HOOK__.renderers.values()].every(({ bundleType }) => bundleType !== 0)
  },
})
