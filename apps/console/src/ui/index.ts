// ChartView (./chart/chart-view) and CodeEditor (./editor/code-editor) are large, so only the pages that need them load them.
export { formatDuration } from '@benchyard/text/duration';
export { formatBytes, formatCount, formatMs, formatRate, formatShare } from '@benchyard/text/numbers';
export { count } from '@benchyard/text/words';
export { Pager, type Tab, Tabs, useParam, useSetParams } from './address';
export { Button, classes, FileButton, IconButton, LinkButton } from './buttons';
export { copy } from './clipboard';
export { confirm, Dialog } from './dialog';
export { Checkbox, Field, type Option, Select, TextArea, TextField } from './fields';
export { Card, Code, Facts, PageHeader, Scroll, Stat } from './layout';
export { Badge, Notice, StatusBadge, type Tone, ToneIcon } from './notices';
export { Empty, Failed, Loaded, Loading } from './states';
export { type Column, Table } from './table';
export { Target } from './target';
export { formatClock, formatElapsed, formatTime, Time } from './time';
export { toast } from './toasts';
