-- Starts Python for a ribbon button, in the background, and leaves its exit status for Excel.
-- The interpreter is fixed at install, as code points, so that this file is plain ASCII.
on PressButton(theRequest)
	set thePython to quoted form of (string id {@python})
	set theStatus to "\"$HOME/Library/Containers/com.microsoft.Excel/Data/reservar.status\""
	set theJob to thePython & " @launch press " & (quoted form of theRequest)
	do shell script "(" & theJob & "; echo $? > " & theStatus & ") > /dev/null 2>&1 &"
	return "started"
end PressButton
