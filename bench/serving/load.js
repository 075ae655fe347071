import { connect } from 'node:net'

/**
 * Requests per second over kept-alive connections, one request at a time on each. Every reply has the same length, so
 * this only counts bytes: a client that parses replies is slower than the servers, and would hide their differences.
 */
export async function load(port, path, { seconds, connections = 16 }) {
  const request = `GET ${path} HTTP/1.1\r\nHost: localhost\r\nAccept-Encoding: gzip, deflate, br, zstd\r\n\r\n`
  const started = performance.now()
  const counts = await Promise.all(
    Array.from({ length: connections }, () => drive(port, request, started + seconds * 1000)),
  )
  return counts.reduce((sum, count) => sum + count) / ((performance.now() - started) / 1000)
}

function drive(port, request, deadline) {
  return new Promise((resolve, reject) => {
    let [count, left, length] = [0, 0, 0]
    const callback = (size, bytes) => {
      if (left === 0) {
        if (bytes.latin1Slice(9, 12) !== '200') return reject(new Error(bytes.latin1Slice(0, 200)))
        const head = length ? '' : bytes.latin1Slice(0, bytes.indexOf('\r\n\r\n') + 4)
        length ||= head.length + Number(/content-length: (\d+)/i.exec(head)?.[1])
        if (!length) return reject(new Error(`A reply has no length:\n${head}`))
        left = length
      }
      left -= size
      if (left > 0) return
      count++
      if (performance.now() < deadline) socket.write(request)
      else socket.end(() => resolve(count))
    }
    const socket = connect({
      host: '127.0.0.1',
      port,
      noDelay: true,
      onread: { buffer: Buffer.alloc(65_536), callback },
    })
    socket.on('error', reject).write(request)
  })
}
