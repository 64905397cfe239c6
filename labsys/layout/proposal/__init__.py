"""Working out from a share's paths and content how it is laid out.

    survey ─▶ each file's kind ─▶ what names it ─▶ what its folders mean ─▶ templates ─▶ the grouping that they give

Only the templates are kept, so what is shown is worked out from them alone.
"""
