#!/bin/sh
# A reader for `--tool json` that finds no frame at any pc.
[ "$1" = --version ] && exit
while read -r pc; do echo "{\"pc\": $((pc)), \"frames\": []}"; done
