version: 1
profile: work
profiles:
  work:
    base-url: http://127.0.0.1:8420/grid/2025-10-13
    client-id: emulator
    keystore-identity: ~/gridauth/identity.txt
    secret:
      keystore: file
      entry: profile-irtsnv7dr2w3ctwu3oa2km45pk
    sandbox: true
    keystore: file
    key-mode: auto
default-accounts:
  - base-url: http://127.0.0.1:0/grid/2025-10-13
    client-id: emulator
    account: InternalAccount:631a2e85-1025-5690-946a-a1631b4a92cb
