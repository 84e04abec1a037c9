"""The sockets that the sender's datagrams leave by."""
