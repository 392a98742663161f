name: curation
description: Silver tables, built from metadata
runtime: nodejs
main: index.js
