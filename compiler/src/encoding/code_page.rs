//! Guesses the Windows code page of text that is not UTF-8.
//!
//! The detector is made for web pages, and takes a few Western words for almost anything. Its answer therefore
//! counts only when the bytes make poor Windows-1252, or when there are enough of them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use chardetng::EncodingDetector;
use encoding_rs::*;

/// How many bytes outside ASCII decide.
const SAMPLE: usize = 4096;
/// A piece is cut to this many bytes, from shortly before its first one outside ASCII.
const PIECE: usize = 1024;
/// How many different words the detector needs to tell the Latin code pages apart by their letters alone.
const ENOUGH_WORDS: usize = 4;
/// What Western text strings together, as in `größ`, `±½°` or a list of umlauts.
const WESTERN_RUNS: &str = "äöüßÄÖÜåæøÅÆØéè°²³±µ×½¼¾€–—“”„’«»§…\u{A0}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(&'static Encoding);

impl CodePage {
    /// The code page of a file with these lines or strings. Those that are valid UTF-8 say nothing.
    pub fn guess<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> CodePage {
        let sample = sample(pieces);
        if is_plainly_japanese(&sample) || is_half_width_katakana(&sample) {
            return CodePage(SHIFT_JIS);
        }
        let mut detector = EncodingDetector::new();
        detector.feed(&sample, true);
        let guess = match detector.guess(None, false) {
            // Capitals in Windows-1251 are small letters in KOI8, which no Windows program writes.
            guess if guess == KOI8_U => WINDOWS_1251,
            guess => guess,
        };
        let latin =
            [WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];
        let is_believed =
            if latin.contains(&guess) { is_other_latin(&sample, guess) } else { is_other_script(&sample) };
        let guess = if is_believed { guess } else { WINDOWS_1252 };
        CodePage(if guess == WINDOWS_1252 && is_hungarian(&sample) { WINDOWS_1250 } else { guess })
    }

    pub fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        self.0.decode_without_bom_handling(bytes).0
    }

    /// Whether most of its characters take two bytes, so that some are valid UTF-8 by chance.
    pub fn is_double_byte(self) -> bool {
        !self.0.is_single_byte()
    }

    pub fn name(self) -> String {
        self.0.name().replace("windows", "Windows").replace('_', "-")
    }
}

/// Each different piece once, since a model repeats its names and the detector would count every copy.
fn sample<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let (mut sample, mut seen, mut outside_ascii) = (Vec::new(), BTreeSet::new(), 0);
    for piece in pieces.into_iter().filter(|piece| str::from_utf8(piece).is_err()) {
        let first = piece.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        let mut piece = &piece[first.saturating_sub(32)..];
        if piece.len() > PIECE {
            // No second byte of a character is below the digits, so the cut splits none.
            piece = &piece[..piece[..PIECE]
                .iter()
                .rposition(|&byte| byte < b'0')
                .filter(|&at| at > 32)
                .unwrap_or(PIECE)];
        }
        if seen.insert(piece) {
            outside_ascii += piece.iter().filter(|byte| !byte.is_ascii()).count();
            sample.extend(piece.iter().filter(|byte| !matches!(byte, b'\n' | b'\r')));
            sample.push(b' ');
        }
        if outside_ascii >= SAMPLE {
            break;
        }
    }
    sample
}

/// Kana and common kanji start with a byte from 0x81 to 0x9F, where the other code pages have only signs and a few
/// letters. This tells from a single word, which is too little for the detector.
fn is_plainly_japanese(sample: &[u8]) -> bool {
    let (mut japanese, mut other, mut at) = (0, 0, 0);
    while let Some(skipped) = sample[at..].iter().position(|byte| !byte.is_ascii()) {
        at += skipped;
        let follows_letter = skipped > 0 && sample[at - 1].is_ascii_alphabetic();
        let (is_japanese, length) = match sample[at..] {
            [0x81..=0x83, 0x40..=0x7E | 0x80..=0xFC, ..] => (true, 2),
            // Within a Latin word, these are letters such as œ and ś, or the apostrophe of it’s.
            [0x84..=0x9F, ..] if follows_letter => (false, 1),
            [0x84..=0x9F, _, b'a'..=b'z', ..] => (false, 1),
            [0x91..=0x97, 0x40..=0x7E, ..=0x7F, ..] if skipped > 0 || at == 0 => (false, 1),
            [0x84..=0x9F, 0x40..=0x7E | 0x80..=0xFC, ..] => (true, 2),
            _ => (false, 1),
        };
        *(if is_japanese { &mut japanese } else { &mut other }) += 1;
        at += length;
    }
    japanese > other && SHIFT_JIS.decode_without_bom_handling_and_without_replacement(sample).is_some()
}

/// These kana take one byte each, and the detector takes pairs of them for Korean or Chinese. Their marks give them
/// away: none starts a word, and only some kana can be voiced.
fn is_half_width_katakana(sample: &[u8]) -> bool {
    let words = || sample.split(u8::is_ascii).filter(|word| !word.is_empty());
    let may_follow = |pair: &[u8]| match *pair {
        [kana, 0xDE] => matches!(kana, 0xB3 | 0xB6..=0xC4 | 0xCA..=0xCE),
        [kana, 0xDF] => matches!(kana, 0xCA..=0xCE),
        [_, next] => (0xA5..=0xDD).contains(&next),
        _ => false,
    };
    let has_mark = |word: &[u8]| word.len() >= 3 && word.iter().any(|byte| matches!(byte, 0xB0 | 0xDD..));
    // Cyrillic capitals lie from 0xC0 up.
    words().all(|word| (0xB1..=0xDC).contains(&word[0]) && word.windows(2).all(may_follow))
        && words().any(|word| has_mark(word) && word.iter().any(|&byte| byte < 0xC0))
}

/// The detector takes ő for õ. Portuguese has that letter only before an e, and Estonian has no á, é or ó.
fn is_hungarian(sample: &[u8]) -> bool {
    let doubtful = sample.windows(2).filter(|pair| matches!(pair, [0xF5, next] if *next != b'e'));
    doubtful.count() >= 2 && sample.iter().any(|byte| matches!(byte, 0xE1 | 0xE9 | 0xF3))
}

/// Words of other scripts are runs of bytes outside ASCII. Western words have one or two together.
fn is_other_script(sample: &[u8]) -> bool {
    let runs = || sample.split(u8::is_ascii);
    let is_foreign = |run: &&[u8]| {
        run.len() >= 3 && CodePage(WINDOWS_1252).decode(run).chars().any(|it| !WESTERN_RUNS.contains(it))
    };
    4 * runs().filter(is_foreign).map(<[u8]>::len).sum::<usize>() >= runs().map(<[u8]>::len).sum()
}

fn is_other_latin(sample: &[u8], guess: &'static Encoding) -> bool {
    let words: BTreeSet<_> = sample.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).collect();
    let readings =
        words.into_iter().map(|word| [WINDOWS_1252, guess].map(|page| CodePage(page).decode(word)));
    let mut differing = 0;
    for [western, _] in readings.filter(|[western, other]| western != other) {
        // A unit such as m³ or a sign such as Ø is no word.
        if western.chars().filter(|it| it.is_alphabetic()).count() < 3 {
            continue;
        }
        let is_odd = |pair: &[char]| match *pair {
            [before, sign, after] if "³¹¿¯£¥¾¼".contains(sign) => {
                before != 'm' && after.is_alphabetic()
            }
            [_, 'Œ', 'u' | 'i' | 'U' | 'I'] => false,
            [_, letter, _] => letter.is_control() || "ðþýÐÞÝŒŸ".contains(letter),
            _ => false,
        };
        let padded: Vec<char> = format!(" {western} ").chars().collect();
        differing += if padded.windows(3).any(is_odd) { ENOUGH_WORDS } else { 1 };
    }
    differing >= ENOUGH_WORDS
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The texts that do not come back as they were. A `|` parts the strings of one file.
    fn misread(files: &[(&'static Encoding, &'static str)]) -> Vec<String> {
        let read = |&(encoding, text): &(&'static Encoding, &str)| {
            let pieces: Vec<_> = text.split('|').map(|piece| encoding.encode(piece).0).collect();
            let page = CodePage::guess(pieces.iter().map(|piece| &**piece));
            let found = pieces.iter().map(|piece| page.decode(piece)).collect::<Vec<_>>().join("|");
            (found != text).then(|| format!("{text} as {}", page.name()))
        };
        files.iter().filter_map(read).collect()
    }

    #[test]
    fn western_text_stays_western_however_short() {
        let texts = "m³;Beton 3 m³;12 m³/h|4 m²|20 °C;Fenêtre;Pièce;Tür;Größe;äöüß;ÄÖÜ;Ø 12;Ø12 ½;cœur;Œuvre;it’s;“Wall”;\
            Wall – 200;Façade;Dør;Væg|Dør|Køkken;Baño;Fundação;Città;più;Ääni;Hæð;£5;¿Qué?;1º piso|2ª planta;µm;±0,00;\
            Fenêtre|Pièce|Plâtre|Chaudière|Arrière|Rez-de-chaussée;Bærende væg|Dør på første sal|Gulv på terræn|Rør;\
            Portão|Divisão|Fundações|Alçado|Betão;Località|Unità|Più|Proprietà;Baño|Diseño|Señal|Año|Peldaño";
        assert_eq!(misread(&texts.split(';').map(|text| (WINDOWS_1252, text)).collect::<Vec<_>>()), [""; 0]);
    }

    #[test]
    fn the_other_code_pages_are_recognised() {
        let files = [
            (WINDOWS_1250, "Ściana zewnętrzna nośna|Podłoga na gruncie|Słup żelbetowy"),
            (WINDOWS_1250, "Ściana działowa"),
            (WINDOWS_1250, "Obvodová stěna přízemí|Příčka ze sádrokartonu|Nosná zeď|Střešní plášť"),
            (WINDOWS_1250, "Vnější stěna|Vnitřní příčka"),
            (WINDOWS_1250, "Külső teherhordó fal|Belső válaszfal|Tetőszerkezet|Előtér|Hűtőkamra"),
            (WINDOWS_1251, "Кирпичная стена|Окно в подвале|Плита перекрытия"),
            (WINDOWS_1251, "НЕСУЩАЯ СТЕНА|ПЛИТА ПЕРЕКРЫТИЯ"),
            (WINDOWS_1251, "Стена"),
            (WINDOWS_1253, "Εξωτερικός τοίχος ισογείου|Πλάκα οροφής|Θεμέλιο"),
            (WINDOWS_1254, "Dış duvar|Giriş kapısı|Taşıyıcı kolon"),
            (WINDOWS_1255, "קיר חיצוני קומת קרקע|דלת כניסה|מחיצת גבס"),
            (WINDOWS_1256, "جدار خارجي للطابق الأرضي|باب المدخل|سقف خرساني"),
            (WINDOWS_1257, "Išorinė laikančioji siena|Vidinė pertvara iš plytų|Rūsio grindų plokštė"),
            (WINDOWS_874, "ผนังภายนอกชั้นหนึ่ง|ประตูทางเข้า|พื้นคอนกรีต"),
            (GBK, "钢筋混凝土柱|二层楼板|防火门"),
            (BIG5, "鋼筋混凝土柱|二樓樓板|地下室外牆"),
            (EUC_KR, "철근 콘크리트 기둥|지하층 외벽|방화문"),
            (SHIFT_JIS, "鉄筋コンクリートの柱|二階の床|防火扉"),
            (SHIFT_JIS, "壁"),
            (SHIFT_JIS, "ドア"),
            (SHIFT_JIS, "1階"),
        ];
        assert_eq!(misread(&files), [""; 0]);
    }
}
