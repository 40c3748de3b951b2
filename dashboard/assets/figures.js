/* A pager is below its table, so without this a click on it would leave the reader at the end of the new page. */
document.addEventListener("click", (event) => {
  const section = event.target.closest(".grid-pager a")?.closest(".section");
  const isByPointer = event.detail > 0;
  if (section && isByPointer && section.getBoundingClientRect().top < 0) section.scrollIntoView();
});
