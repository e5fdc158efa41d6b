# shellcheck shell=bash
# For check.sh: the manual as a web site.

# The reference is made from the installed package's docstrings. The site is left in $work/site.
check_site() {
    need_wheel
    local wheel=("$work"/dist/*.whl)
    new_environment publisher
    install publisher "${wheel[0]}[docs]"
    "$work/publisher/bin/sphinx-build" --quiet --fail-on-warning --fresh-env \
        --doctree-dir "$work/doctrees" docs "$work/site"
    echo "built $(find "$work/site" -name '*.html' | wc -l) pages"
}
