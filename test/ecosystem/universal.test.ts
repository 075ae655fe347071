import { inBothModes } from './support/case.ts'
import { judge } from './support/judge.ts'

// Packages that were written for Node too, or for Node first.

/** The SHA-256 of "abc". */
const DIGEST = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'

judge({
  'crypto-js': { js: `import sha256 from 'crypto-js/sha256'; window.result = sha256('abc').toString()`, is: DIGEST },
  'js-sha256': { js: `import { sha256 } from 'js-sha256'; window.result = sha256('abc')`, is: DIGEST },
  'node-forge': {
    js: `import forge from 'node-forge'; window.result = forge.md.sha256.create().update('abc').digest().toHex()`,
    is: DIGEST,
  },
  bcryptjs: {
    js: `import bcrypt from 'bcryptjs'; window.result = await bcrypt.compare('abc', await bcrypt.hash('abc', 4))`,
    is: true,
  },
  tweetnacl: {
    js: `import nacl from 'tweetnacl'; const { publicKey, secretKey } = nacl.sign.keyPair()
      window.result = [...nacl.sign.open(nacl.sign(Uint8Array.of(42), secretKey), publicKey)]`,
    is: [42],
  },
  jsonwebtoken: {
    js: `import jwt from 'jsonwebtoken'; window.result = jwt.decode(jwt.sign({ n: 1 }, 'key')).n`,
    is: 1,
    failsInVite: inBothModes(/inherits is not a function/),
  },
  uuid: { js: `import { v4, version } from 'uuid'; window.result = version(v4())`, is: 4 },
  axios: {
    js: `import axios from 'axios'; window.result = (await axios.get('/')).data.includes('<div id="app">')`,
    is: true,
  },
  'socket.io-client': {
    js: `import { io } from 'socket.io-client'; const socket = io('/chat', { autoConnect: false }).emit('hi', 42)
      window.result = [socket.nsp, socket.sendBuffer[0].data]`,
    is: ['/chat', ['hi', 42]],
  },
  mqtt: {
    js: `import mqtt from 'mqtt'
      window.result = mqtt.connect('ws://' + location.host + '/broker', { manualConnect: true }).options.path`,
    is: '/broker',
  },
  'simple-peer': {
    js: `import Peer from 'simple-peer'
      new Peer({ initiator: true, config: { iceServers: [], iceTransportPolicy: 'relay' } })
        .once('signal', ({ type }) => { window.result = type })`,
    is: 'offer',
  },
  '@apollo/client': {
    js: `import { ApolloClient, ApolloLink, gql, InMemoryCache } from '@apollo/client'; import { of } from 'rxjs'
      const client = new ApolloClient({ cache: new InMemoryCache(), link: new ApolloLink(() => of({ data: { n: 42 } })) })
      window.result = (await client.query({ query: gql('{ n }') })).data`,
    is: { n: 42 },
  },
  protobufjs: {
    js: `import protobuf from 'protobufjs'
      const Message = protobuf.parse('syntax = "proto3"; message M { int32 n = 1; }').root.lookupType('M')
      window.result = [...Message.encode({ n: 42 }).finish()]`,
    is: [8, 42],
  },
  'readable-stream': {
    js: `import { Readable } from 'readable-stream'; window.result = await Readable.from([1, 2]).map((n) => n * 2).toArray()`,
    is: [2, 4],
  },
  'pouchdb-browser': {
    js: `import PouchDB from 'pouchdb-browser'; const db = new PouchDB('a')
      await db.put({ _id: 'a', n: 42 }); window.result = (await db.get('a')).n`,
    is: 42,
  },
  localforage: {
    js: `import localForage from 'localforage'; await localForage.setItem('n', 42); window.result = await localForage.getItem('n')`,
    is: 42,
  },
  lodash: {
    js: `import _ from 'lodash'; import fp from 'lodash/fp'; import chunk from 'lodash/chunk'
      window.result = [_.template('<%= n %>')({ n: 1 }), fp.add(1)(2), chunk([1, 2])]`,
    is: ['1', 3, [[1], [2]]],
  },
  qs: { js: `import qs from 'qs'; window.result = qs.stringify(qs.parse('a[b]=1'), { allowDots: true })`, is: 'a.b=1' },
  'core-js': {
    js: `import './lib/old-browser.js'; import 'core-js/actual'; window.result = [1, 2].toReversed()`,
    files: { 'lib/old-browser.js': 'delete Array.prototype.toReversed' },
    is: [2, 1],
  },
  'regenerator-runtime': {
    js: `import 'regenerator-runtime/runtime'; window.result = regeneratorRuntime.values([42]).next().value`,
    is: 42,
  },
})
