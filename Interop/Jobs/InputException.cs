namespace SaeFast.Jobs;

/// <summary>Bad input or usage. The message says where the fault is and what to do, and is all that a user needs to see.</summary>
internal sealed class InputException(string message) : Exception(message);
