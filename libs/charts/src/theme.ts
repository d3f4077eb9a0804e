export interface Theme {
  ink: string;
  rule: string;
  axis: string;
  alarm: string;
  band: string;
  /** The lightness of a heat map's rarest and commonest tiles, in percent. */
  heat: [rare: number, common: number];
  /** The first six stay apart for the common kinds of colour blindness. */
  palette: string[];
}

export const LIGHT: Theme = {
  ink: '#4a5560',
  rule: '#e3e7eb',
  axis: '#aab3bc',
  alarm: '#c62828',
  band: '#5f6b76',
  heat: [88, 20],
  palette: '#1f6fb4 #e07b00 #009e73 #b5449c #56b4e9 #6b4c1e #c9a400 #6a51c9 #d1443c #5f6b76'.split(' '),
};

export const DARK: Theme = {
  ink: '#a7b3c0',
  rule: '#28323e',
  axis: '#526070',
  alarm: '#ff8a80',
  band: '#c5d0dc',
  heat: [18, 82],
  palette: '#4d9de8 #f59a2e #2cc597 #df7cc8 #a5dcfa #b8935a #e6cb45 #a08df0 #f2766e #9aa7b3'.split(' '),
};
