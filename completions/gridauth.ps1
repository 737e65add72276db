# PowerShell completion for gridauth
#
# Nothing on the line is evaluated. A choice may be a nickname that a thief wrote, so gridauth
# offers this script only those that need no quotes.

Register-ArgumentCompleter -Native -CommandName gridauth, gridauth.exe -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)

    # Returns what a word means. It takes off quotes, and looks up a variable that is the whole word.
    function Read-Word($element) {
        if ($element.Extent.Text -match '^"?\$((?:env:)?\w+)"?$') {
            return "$($ExecutionContext.SessionState.PSVariable.GetValue($Matches[1]))"
        }
        if ($element -is [System.Management.Automation.Language.StringConstantExpressionAst]) {
            return $element.Value
        }
        return $element.Extent.Text
    }

    $earlier = @()
    $typed = ''
    foreach ($element in $commandAst.CommandElements) {
        $extent = $element.Extent
        if ($extent.EndOffset -lt $cursorPosition) {
            $earlier += Read-Word $element
        } elseif ($extent.StartOffset -lt $cursorPosition) {
            $typed = $extent.Text.Substring(0, $cursorPosition - $extent.StartOffset) -replace '["'']'
        }
    }
    $flag = if ($typed -match '^-[^=]*=') { $Matches[0] } else { '' }

    # Before version 7.3, an empty argument is dropped unless it is written as two quotes. Have all do that.
    $PSNativeCommandArgumentPassing = 'Legacy'
    $arguments = @(($earlier + $typed) -replace '^$', '""' | Select-Object -Skip 1)
    $lines = @(& $earlier[0] __complete @arguments 2>$null)

    $choices = @(foreach ($line in $lines | Select-Object -SkipLast 1) {
        $value, $description = $line -split "`t", 2
        if ("$flag$value".StartsWith($typed, 'Ordinal')) {
            $tip = if ($description) { $description } else { $value }
            [System.Management.Automation.CompletionResult]::new("$flag$value", $value, 'ParameterValue', $tip)
        }
    })

    # The last line is a colon and a number, in which 4 means that the names of files do not fit.
    if (-not $choices -and $lines[-1] -match '^:[4-7]$') {
        return '' # with no result at all, PowerShell would offer them
    }
    $choices
}
