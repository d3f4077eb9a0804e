// Finds things as a user does, by their names. `within` is a page or a part of one.
export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const press = (within, name) => button(within, name).click();
export const field = (within, label) => within.getByLabel(label, { exact: true });
export const rowsOf = (within, name) => within.getByRole('table', { name, exact: true }).locator('tbody tr');

/** `fill` selects the text behind the editor's back, which may undo that and keep the old text. */
export async function retype(editor, text) {
  await editor.press('ControlOrMeta+a');
  await editor.page().keyboard.insertText(text);
}
