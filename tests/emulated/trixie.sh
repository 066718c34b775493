# Sourced by the scripts beside it. Gives `trixie ARGUMENTS`: apt-get for Debian 13, with its lists
# in the current folder, so that nothing on the system changes.
mkdir -p apt/lists/partial apt/none
key='[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]'
printf "%s $key http://deb.debian.org/debian trixie main\n" deb deb-src >apt/sources.list
touch apt/status

trixie() {
    apt-get -qq -o Dir::Etc::SourceList="$PWD/apt/sources.list" -o Dir::Cache="$PWD/apt" \
        -o Dir::Etc::SourceParts="$PWD/apt/none" -o Dir::State::Lists="$PWD/apt/lists" \
        -o Dir::State::status="$PWD/apt/status" "$@"
}
