#!/bin/sh
# Compiles the locales that php-src's tests and CI use.
# Usage: make-locales.sh [--big-endian|--little-endian]    The byte order is for a platform other than this one.
set -eu

{
	for name in da_DK de_DE el_GR en_AU en_US es_EC fr_FR is_IS ja_JP ko_KR nl_NL sl_SI tr_TR zh_CN; do
		echo "-i $name -f UTF-8 /usr/lib/locale/$name.utf8"
	done
	for name in de_DE en_US fi_FI fr_FR it_IT pt_PT; do
		echo "-i $name -f ISO-8859-1 /usr/lib/locale/$name"
	done
	echo '-i fr_FR@euro -f ISO-8859-15 /usr/lib/locale/fr_FR@euro'
	echo '-i hu_HU -f ISO-8859-2 /usr/lib/locale/hu_HU'
	echo '-i ru_RU -f KOI8-R /usr/lib/locale/ru_RU.koi8r'
	echo '-i tr_TR -f ISO-8859-9 /usr/lib/locale/tr_TR'
	# The image's own programs still need theirs. glibc passes over this one for them, and goes on to C.utf8.
	[ $# -eq 0 ] || echo '-i C -f UTF-8 /usr/lib/locale/C.UTF-8'
} | xargs -L 1 -P "$(nproc)" localedef --no-archive "$@"
