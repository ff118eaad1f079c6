using System.Globalization;

namespace SaeFast.Jobs;

/// <summary>
/// Unicode's composed form (NFC), in which a letter with an accent has one spelling. The runtime leaves that to a library of the
/// system, which may be absent, so the tables are embedded. They cover the Basic Multilingual Plane.
/// </summary>
internal static class Accents
{
    private const char FirstMark = '\u0300';
    private const int Syllables = 0xAC00, Leads = 0x1100, Vowels = 0x1161, Tails = 0x11A7, TailCount = 28, VowelCount = 21;

    public static string Compose(string text) => MayChange(text) ? Recompose(text) : text;

    public static ReadOnlySpan<char> Compose(ReadOnlySpan<char> text) => MayChange(text) ? Recompose(text) : text;

    private static bool MayChange(ReadOnlySpan<char> text)
    {
        foreach (char c in text)
        {
            if (c >= FirstMark && Tables.Unsettled[c])
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Unicode Standard Annex 15: take the letters apart, order the marks, and join each that nothing blocks.</summary>
    private static string Recompose(ReadOnlySpan<char> text)
    {
        List<char> parts = [], joined = [];
        foreach (char c in text)
        {
            Expand(c, parts);
        }

        int letter = -1;
        foreach (char c in parts)
        {
            bool free = letter >= 0 && (letter == joined.Count - 1 || Tables.Classes[joined[^1]] < Tables.Classes[c]);
            if (free && Join(joined[letter], c) is char both)
            {
                joined[letter] = both;
            }
            else
            {
                letter = Tables.Classes[c] == 0 ? joined.Count : letter;
                joined.Add(c);
            }
        }

        return new string([.. joined]);
    }

    private static void Expand(char c, List<char> parts)
    {
        if (Tables.Parts.TryGetValue(c, out char[]? own))
        {
            Array.ForEach(own, part => Expand(part, parts));
            return;
        }

        // No script stacks 30 marks on a letter, and the bound keeps the time linear.
        int at = parts.Count;
        while (at > Math.Max(0, parts.Count - 30) && Tables.Classes[c] > 0 && Tables.Classes[parts[at - 1]] > Tables.Classes[c])
        {
            at--;
        }

        parts.Insert(at, c);
    }

    private static char? Join(char first, char second) => (first - Leads, second - Vowels, first - Syllables, second - Tails) switch
    {
        (int lead and >= 0 and < 19, int vowel and >= 0 and < VowelCount, _, _) =>
            (char)(Syllables + (((lead * VowelCount) + vowel) * TailCount)),
        (_, _, int syllable and >= 0 and < 11172, int tail and > 0 and < TailCount) when syllable % TailCount == 0 => (char)(first + tail),
        _ => Tables.Pairs.TryGetValue((first << 16) | second, out char both) ? both : null,
    };

    /// <summary>Read when the first character from U+0300 up is met.</summary>
    private static class Tables
    {
        public static readonly byte[] Classes = new byte[1 << 16];
        public static readonly bool[] Unsettled = new bool[1 << 16];
        public static readonly Dictionary<char, char[]> Parts = [];
        public static readonly Dictionary<int, char> Pairs = [];

        static Tables()
        {
            using StreamReader reader = new(typeof(Accents).Assembly.GetManifestResourceStream("Accents.txt")!);
            foreach (string entry in reader.ReadToEnd().Split('\n').Where(line => line is not ['#', ..]).SelectMany(
                line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)))
            {
                char c = Code(entry[..4]);
                if (entry[4] == ':')
                {
                    (Classes[c], Unsettled[c]) = (byte.Parse(entry[5..], CultureInfo.InvariantCulture), true);
                    continue;
                }

                char[] own = Parts[c] = Array.ConvertAll(entry[5..].Split('+'), Code);
                Unsettled[entry[4] == '=' ? own[1] : c] = true;
                if (entry[4] == '=')
                {
                    Pairs[(own[0] << 16) | own[1]] = c;
                }
            }

            Unsettled.AsSpan(Vowels..(Tails + TailCount)).Fill(true);
        }

        private static char Code(string digits) => (char)ushort.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }
}
