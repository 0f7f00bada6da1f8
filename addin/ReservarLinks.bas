Attribute VB_Name = "ReservarLinks"
' Excel saves a formula with the path of its author's add-in. Point such links at this one.
Option Explicit
Option Private Module

' Returns False if a link could not be changed, as on a protected sheet.
Public Function RepairLinks(ByVal book As Object, ByVal here As String) As Boolean
    Dim sources As Variant, i As Long, source As String, alerts As Boolean

    RepairLinks = True
    On Error Resume Next
    sources = book.LinkSources(xlExcelLinks)
    On Error GoTo 0
    If Not IsArray(sources) Then Exit Function
    For i = LBound(sources) To UBound(sources)
        source = sources(i)
        If IsElsewhere(source, here) Then
            alerts = Application.DisplayAlerts
            Application.DisplayAlerts = False
            On Error Resume Next
            book.ChangeLink source, here, xlLinkTypeExcelLinks
            If Err.Number <> 0 Then RepairLinks = False
            On Error GoTo 0
            Application.DisplayAlerts = alerts
        End If
    Next i
End Function

Private Function IsElsewhere(ByVal source As String, ByVal here As String) As Boolean
    If LCase$(source) = LCase$(here) Then Exit Function
    IsElsewhere = (LCase$(LastPart(source)) = LCase$(LastPart(here)))
End Function

' The link may have been made on either system.
Private Function LastPart(ByVal fullPath As String) As String
    fullPath = Replace(Replace(fullPath, "\", "/"), ":", "/")
    LastPart = Mid$(fullPath, InStrRev(fullPath, "/") + 1)
End Function
