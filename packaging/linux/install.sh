#!/bin/sh
# Puts the bundle that this script lies in on the user's menu, and makes it open .sdjob files.
set -eu
bundle=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}

mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps" "$HOME/.local/bin"
ln -sf "$bundle/surveydesk" "$HOME/.local/bin/surveydesk"
cp "$bundle/_internal/surveydesk/resources/icons/surveydesk.svg" "$data/icons/hicolor/scalable/apps/"
cp "$bundle/surveydesk-job.xml" "$data/mime/packages/"
{
    grep -v '^Exec=' "$bundle/surveydesk.desktop"
    printf 'Exec="%s/surveydesk" %%F\n' "$bundle"
} >"$data/applications/surveydesk.desktop"

if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "SurveyDesk is on the menu, and opens .sdjob files. If you move $bundle, run this again."
