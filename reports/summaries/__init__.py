"""The plant and confidence summaries, shared by the analyses, the dashboard and the PDF."""
