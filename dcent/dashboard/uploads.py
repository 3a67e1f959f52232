"""An uploader whose file outlasts a change of page."""

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dcent.study import Upload


def drop_box(label: str, name: str, hint: str) -> Upload | None:
    """An uploader that hands over its file once and is empty again.

    Streamlit's uploader forgets its file on a change of page, so the caller keeps the file instead.
    """
    key = f"{name}_{st.session_state.get(f'turn_{name}', 0)}"
    st.file_uploader(label, key=key, help=hint, on_change=_receive, args=(name, key))
    return st.session_state.pop(f"received_{name}", None)


def _receive(name: str, key: str) -> None:
    # A run that began before the box was emptied reports the same file again, now as deleted.
    if not isinstance(file := st.session_state[key], UploadedFile):
        return
    st.session_state[f"received_{name}"] = Upload(file.name, file.getvalue())
    st.session_state[f"turn_{name}"] = st.session_state.get(f"turn_{name}", 0) + 1
    # Streamlit would keep every file that was ever uploaded for as long as the visitor stays.
    if (context := get_script_run_ctx()) and (remove := getattr(context.uploaded_file_mgr, "remove_file", None)):
        remove(context.session_id, file.file_id)
