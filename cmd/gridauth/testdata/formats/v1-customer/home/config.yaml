version: 1
profiles:
  demo:
    local: true
    keystore: file
    account: InternalAccount:631a2e85-1025-5690-946a-a1631b4a92cb
    customer: Customer:9102d59c-744c-5f36-ac06-217a2759b07f
default-accounts:
  - base-url: http://127.0.0.1:0/grid/2025-10-13
    client-id: emulator
    account: InternalAccount:c948f9cf-04a8-586a-b3ed-4a388d340755
    customer: Customer:025cf3a7-7b64-50fe-a466-bfb6896e34a8
