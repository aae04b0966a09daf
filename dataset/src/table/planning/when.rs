//! Periods whose names tell their order: numbers, weeks, months and dates.

const MONTHS: &str =
    "january february march april may june july august september october november december";
/// Each word that counts periods, with its short forms.
const COUNTS: [&str; 6] =
    ["period p t", "week wk w cw kw", "month m", "quarter q", "day d", "year y fy"];
const LONGEST: usize = 32;

/// Periods of one form can be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Form {
    Number,
    /// By its position in [`COUNTS`].
    Count(usize),
    /// With no year.
    Month,
    Date,
    /// As `03/04/2025`, taken with the day first.
    DoubtfulDate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct When {
    pub form: Form,
    /// The year or 0, the month or the count, and the day.
    pub numbers: [u32; 3],
}

/// A date as programs print it, without its midnight.
pub(super) fn without_midnight(text: &str) -> &str {
    [" 00:00:00", "T00:00:00"].iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text)
}

impl When {
    pub fn read(text: &str) -> Option<Self> {
        let text = Some(without_midnight(text)).filter(|it| it.len() <= LONGEST)?.to_lowercase();
        let runs = |is_part: fn(char) -> bool| {
            text.split(move |c| !is_part(c)).filter(|run| !run.is_empty())
        };
        let numbers: Vec<u32> =
            runs(|c| c.is_ascii_digit()).map(|it| it.parse().ok()).collect::<Option<_>>()?;
        let is_year = |number: u32| (1900..2200).contains(&number);
        let year = |number: u32| if number < 100 { number + 2000 } else { number };
        let (form, numbers) =
            match (&runs(char::is_alphabetic).collect::<Vec<_>>()[..], &numbers[..]) {
                ([], &[count]) if text.bytes().all(|it| it.is_ascii_digit()) => {
                    (Form::Number, [0, count, 0])
                }
                ([], &[y, month] | &[month, y]) if is_year(y) && month <= 12 => {
                    (Form::Date, [y, month, 1])
                }
                ([], &[y, month, day]) if is_year(y) => (Form::Date, [y, month, day]),
                ([], &[day, month, y]) if text.contains('.') => (Form::Date, [year(y), month, day]),
                ([], &[day, month, y]) => (Form::DoubtfulDate, [year(y), month, day]),
                (&[word], numbers) => match (month(word), count(word), numbers) {
                    (Some(month), _, []) => (Form::Month, [0, month, 0]),
                    (Some(month), _, &[y]) => (Form::Date, [year(y), month, 1]),
                    (Some(month), _, &[day, y]) => (Form::Date, [year(y), month, day]),
                    (_, Some(form), &[count]) => (form, [0, count, 0]),
                    (_, Some(form), &[y, count] | &[count, y]) if is_year(y) => {
                        (form, [y, count, 0])
                    }
                    _ => return None,
                },
                _ => return None,
            };
        Some(Self { form, numbers })
    }

    /// Whether it can be nothing but a period. `7`, `W1` and `P2` may as well be places or goods.
    pub fn is_named(self) -> bool {
        !matches!(self.form, Form::Number | Form::Count(_)) || self.numbers[0] > 0
    }

    /// The same, with the month first.
    pub fn swapped(self) -> Self {
        let [year, month, day] = self.numbers;
        Self { numbers: [year, day, month], ..self }
    }

    /// Whether it may be the last of a year, a month or a week, after which the count starts again.
    pub fn may_end_cycle(self) -> bool {
        let ends: &[u32] = match self.form {
            Form::Number => &[12, 13, 52, 53],
            Form::Count(0) => &[12, 13],
            Form::Count(2) => &[12],
            Form::Count(3) => &[4],
            Form::Count(4) => &[28, 29, 30, 31, 365, 366],
            _ => &[],
        };
        self.numbers[0] == 0 && ends.contains(&self.numbers[1])
    }

    /// After how many its count starts again, if it names no year.
    pub fn cycle(self) -> Option<u32> {
        let weeks = Form::Count(1);
        [(Form::Month, 12), (weeks, 52)]
            .into_iter()
            .find(|it| it.0 == self.form && self.numbers[0] == 0)
            .map(|it| it.1)
    }
}

fn month(word: &str) -> Option<u32> {
    let position = MONTHS.split(' ').position(|month| {
        month == word || (3..=4).contains(&word.len()) && month.starts_with(word)
    });
    position.map(|position| position as u32 + 1)
}

fn count(word: &str) -> Option<Form> {
    COUNTS.iter().position(|words| words.split(' ').any(|it| it == word)).map(Form::Count)
}
