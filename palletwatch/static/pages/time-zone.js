// A new warehouse is most likely where the browser is.
const choice = document.querySelector("select[data-from-browser]");
const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
if ([...(choice?.options ?? [])].some((option) => option.value === here)) choice.value = here;
