name: ltc-curation
description: Silver tables for long-term-care claims
runtime: nodejs
# Without this, Pulumi would run the package's root export as the program and plan to delete every resource.
main: index.ts
