' The add-in's own workbook: it watches for others being opened.
Option Explicit

Private WithEvents host As Application
Private described As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook

    Set host = Application
    For Each book In Application.Workbooks
        Repair book
    Next book
    DescribeOnce
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    Repair Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub

' On a Mac the formulas cannot run, and a repair would only turn their stored values into errors.
Private Sub Repair(ByVal book As Workbook)
#If Mac Then
#Else
    If Not ReservarLinks.RepairLinks(book, Me.FullName) Then
        MsgBox book.Name & " uses ReserVar from another computer, and the link could not be " & _
            "changed. Unprotect its sheets, save it and open it again.", vbExclamation, "ReserVar XL"
    End If
#End If
End Sub

' MacroOptions fails until a workbook is showing, so it is tried again when one is.
Private Sub DescribeOnce()
#If Mac Then
#Else
    If described Or Application.ActiveWorkbook Is Nothing Then Exit Sub
    On Error Resume Next
    ReservarWizard.DescribeFormulas
    described = (Err.Number = 0)
    Me.Saved = True
#End If
End Sub
