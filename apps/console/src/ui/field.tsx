import type { Ref, VNode } from 'preact';

interface TextProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
  placeholder?: string;
}

type FieldProps = TextProps & {
  autocomplete?: string;
  required?: boolean;
  inputRef?: Ref<HTMLInputElement>;
} & ({ type?: undefined } | { type: 'password' } | { type: 'text'; list: string });

export function Field({ label, onChange, inputRef, ...attributes }: FieldProps): VNode {
  return (
    <label class="field">
      {label}
      <input
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        {...attributes}
        ref={inputRef}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}

export function TextArea({ label, onChange, ...attributes }: TextProps): VNode {
  return (
    <label class="field">
      {label}
      <textarea rows={3} {...attributes} onInput={(event) => onChange(event.currentTarget.value)} />
    </label>
  );
}

interface SelectProps<Value> {
  label: string;
  /** Only a screen reader gets the label. */
  bare?: boolean;
  value: Value;
  options: (readonly [value: Value, label: string])[];
  onChange: (value: Value) => void;
}

export function Select<Value>({
  label,
  bare,
  value,
  options,
  onChange,
}: SelectProps<Value>): VNode {
  const select = (
    <select
      aria-label={label}
      value={options.findIndex(([option]) => option === value)}
      onChange={({ currentTarget }) => {
        const chosen = options[currentTarget.selectedIndex];
        if (chosen) onChange(chosen[0]);
      }}
    >
      {options.map(([, text], index) => (
        <option value={index}>{text}</option>
      ))}
    </select>
  );
  if (bare) return select;
  return (
    <label class="field">
      {label}
      {select}
    </label>
  );
}

/** A `ref` for the field that a view starts at. It is not yet in the page when the ref is set. */
export function focusAtOnce(element: HTMLElement | null): void {
  queueMicrotask(() => element?.focus());
}
