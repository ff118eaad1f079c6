using System.Collections;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;

namespace SaeFast.Jobs;

/// <summary>Named values in order: text, numbers, truth values, nulls, lists of values and further summaries.</summary>
internal sealed class Summary : OrderedDictionary<string, object?>
{
    public Summary()
    {
    }

    public Summary(IEnumerable<KeyValuePair<string, object?>> entries)
        : base(entries)
    {
    }

    /// <summary>Writes UTF-8 JSON, in which a number that does not exist is null.</summary>
    public void WriteJson(Stream stream)
    {
        JsonWriterOptions options = new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) };
        using (Utf8JsonWriter writer = new(stream, options))
        {
            Write(writer, this);
        }

        stream.Write("\n"u8);
    }

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        switch (value)
        {
            case string text:
                writer.WriteStringValue(text);
                break;
            case bool truth:
                writer.WriteBooleanValue(truth);
                break;
            case int or long:
                writer.WriteNumberValue(Convert.ToInt64(value, null));
                break;
            case double number when double.IsFinite(number):
                writer.WriteNumberValue(number);
                break;
            case null or double:
                writer.WriteNullValue();
                break;
            case Summary summary:
                writer.WriteStartObject();
                foreach ((string name, object? entry) in summary)
                {
                    writer.WritePropertyName(name);
                    Write(writer, entry);
                }

                writer.WriteEndObject();
                break;
            default:
                writer.WriteStartArray();
                foreach (object? item in (IEnumerable)value)
                {
                    Write(writer, item);
                }

                writer.WriteEndArray();
                break;
        }
    }
}
